"""`python -m jobprp_milp` is the `jobprp` command."""

from jobprp_milp.cli import main

if __name__ == "__main__":
    main()
