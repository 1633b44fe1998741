"""`python -m labdb` is the `labdb` command."""

from labdb.cli.main import main

if __name__ == "__main__":
    main()
