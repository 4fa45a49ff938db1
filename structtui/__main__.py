import sys

from structtui.cli.main import main

sys.exit(main())
