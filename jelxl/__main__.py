import sys

from jelxl.command import main

sys.exit(main())
