from cystiagent.cli import main

main()
