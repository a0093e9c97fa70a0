from sparecast.cli import main

main()
