from slfem.cli.app import start

start()
