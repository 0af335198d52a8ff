"""The drawings of a report. Each fills a Matplotlib figure that it is given."""
