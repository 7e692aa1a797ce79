from beatforge.cli.main import main

main()
