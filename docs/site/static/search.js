// A page that is opened as a file may not fetch other pages, so search cannot show excerpts there.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
