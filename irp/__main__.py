from irp.cli import main

main()
