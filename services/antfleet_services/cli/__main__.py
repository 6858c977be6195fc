from antfleet_services.cli.main import main

main()
