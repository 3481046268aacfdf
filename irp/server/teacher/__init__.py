"""What the class thinks: kernels report answers to a tally, and the teacher's page shows it."""

import re
import secrets
from pathlib import Path

from tornado.web import Application

from irp.server import hub
from irp.server.teacher import handlers
from irp.server.teacher.classroom import Classroom
from irp.server.teacher.desk import Desk
from irp.server.teacher.survey import Survey
from irp.server.teacher.tally import Tally


def start(application: Application) -> str:
    """Start counting, and return the address of the teacher's page, or "" where there is no class."""
    settings = application.settings
    options, pool, manager = settings["options"], settings["pool"], settings["kernel_manager"]
    if options.students < 2 or hub.is_present():
        return ""
    tally, key = Tally(), secrets.token_hex(16)
    Desk(tally, pool.seats).open(Path(manager.connection_dir))
    classroom = Classroom(settings["lessons"], pool.seats, tally, Survey(pool, manager))
    folder, given = f"{options.base_url}class/", {"classroom": classroom, "key": key}
    application.add_handlers(
        ".*", [(re.escape(folder) + path, each, given) for path, each in handlers.ROUTES]
    )
    return f"{folder}teacher?key={key}"
