"""Readable names for generated instances. Teachers and rooms are numbered."""

SUBJECTS = {
    "Biology": "Genetics, Ecology, Botany, Zoology, Cell Biology, Evolution, Microbiology, Anatomy",
    "Computing": "Algorithms, Databases, Networks, Compilers, Graphics, Coding, Security, Robotics",
    "Maths": "Algebra, Calculus, Statistics, Geometry, Topology, Probability, Logic, Numerics",
    "Physics": "Mechanics, Optics, Relativity, Acoustics, Astronomy, Electronics, Plasmas, Quanta",
    "Economics": "Finance, Accounting, Markets, Trade, Econometrics, Banking, Taxation, Auctions",
    "History": "Antiquity, Middle Ages, Renaissance, Archives, Empires, Revolutions, Ruins, Maps",
}
YEARS = 3


def cohort_names(cohort: int) -> tuple[str, list[str]]:
    """A cohort is one year of one subject. Its name, and its courses' names."""
    department, year = divmod(cohort, YEARS)
    campus, index = divmod(department, len(SUBJECTS))
    subject, topics = list(SUBJECTS.items())[index]
    suffix = f"{year + 1}.{campus}" if campus else str(year + 1)
    return f"{subject}-{suffix}", [f"{t.replace(' ', '-')}-{suffix}" for t in topics.split(", ")]


def track_name(cohort: str, track: int) -> str:
    return f"{cohort}{chr(ord('A') + track)}" if track < 26 else f"{cohort}-{track + 1}"
