from graphpith.cli import main

main()
