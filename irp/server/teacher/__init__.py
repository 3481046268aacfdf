"""What the class thinks: kernels report answers to a tally, and the teacher's page shows it."""

import re
from pathlib import Path
from urllib.parse import urljoin

from tornado.web import Application

from irp.server import hub
from irp.server.teacher import class_file, handlers
from irp.server.teacher.catalogue import ExerciseCatalogue
from irp.server.teacher.class_file import ClassFile
from irp.server.teacher.classroom import Classroom
from irp.server.teacher.report_server import ReportServer


def start(application: Application, port: int) -> ClassFile | None:
    """Start counting, and return the file that the class is kept in, or None where there is no class."""
    settings = application.settings
    options, pool, manager = settings["options"], settings["pool"], settings["kernel_manager"]
    if options.students < 2 or hub.is_present():
        return None
    file = ClassFile(options.class_file or class_file.usual_path(port))
    classroom = Classroom(settings["lessons"], pool.kernels, file, ExerciseCatalogue(pool, manager))
    ReportServer(classroom.hear, pool.kernels).open(Path(manager.connection_dir))
    folder = re.escape(f"{options.base_url}class/")
    routes = [(folder + path, handler, {"classroom": classroom}) for path, handler in handlers.ROUTES]
    application.add_handlers(".*", routes)
    return file


def announcement(file: ClassFile, class_link: str) -> list[str]:
    """What the terminal tells the teacher at the start."""
    teachers_link = urljoin(class_link, f"class/teacher?key={file.teacher_key}")
    lines = [f"For you alone, to see what the class thinks: {teachers_link}"]
    if file.tally.exercises:
        lines.append(f"Carrying on with the class that began on {file.tally.began}.")
    if file.is_open:
        lines.append(
            f"{file.path} keeps that link, and the counts and votes until you press “Begin a new class”. "
            "It holds no names and nothing typed."
        )
    return lines
