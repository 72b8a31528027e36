#!/usr/bin/env python
from wedmweb.cli import main

if __name__ == "__main__":
    main()
