"""`python -m lpso`."""

from lpso.cli import main

if __name__ == "__main__":
    main()
