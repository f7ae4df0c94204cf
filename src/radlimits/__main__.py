"""`python -m radlimits` is the command `radlimits`."""

from radlimits.cli.main import main

if __name__ == "__main__":
    main()
