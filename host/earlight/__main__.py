from earlight.cli.main import main

main()
