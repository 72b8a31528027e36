from wedmweb.cli import main

main()
