from slfem.cli.app import main

main()
