from anpi.cli import main

main()
