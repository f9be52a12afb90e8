from vistula.cli import main

main()
