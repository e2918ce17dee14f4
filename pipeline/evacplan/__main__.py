from evacplan.cli.app import main

main()
