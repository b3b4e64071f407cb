from assortium.cli.main import main

main()
