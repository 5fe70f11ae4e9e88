"""The tables of a database, and the view through which people read it."""

from pathlib import Path

from sqlalchemy import (
    URL,
    Column,
    Engine,
    Integer,
    MetaData,
    NullPool,
    Table,
    Text,
    UniqueConstraint,
    create_engine,
    literal,
    select,
    true,
)

from merit_db.model.question.inputs import RATE_FIELDS
from merit_db.store.encoding import (
    APPLICATION_ID,
    FAMILY_FIELDS,
    FIGURE_SCALE,
    FORMAT_VERSION,
    INPUT_SCALE,
    TARGET_FIELDS,
)
from merit_db.store.grid import Grid

metadata = MetaData()


def _integers(*names: str) -> list[Column[int]]:
    key = Column("id", Integer, primary_key=True, autoincrement=False)
    return [key, *(Column(name, Integer, nullable=False) for name in names)]


about = Table(
    "about",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)
families = Table(
    "families",
    metadata,
    *_integers(*FAMILY_FIELDS),
    UniqueConstraint(*FAMILY_FIELDS),
)
targets = Table("targets", metadata, *_integers(*TARGET_FIELDS))
# A family's id is a multiple of the number of targets, and a result's id is family + target.
results = Table("results", metadata, *_integers("n", "m_t", "m_e", "alpha", "power1", "power2"))


def engine_for(path: Path) -> Engine:
    # Without a pool the file is closed after each use, so Windows lets us rename it.
    return create_engine(URL.create("sqlite", database=str(path)), poolclass=NullPool)


def create_schema(engine: Engine, grid: Grid) -> None:
    metadata.create_all(engine)
    readable = select(
        *((families.c[rate] / float(INPUT_SCALE)).label(rate) for rate in RATE_FIELDS),
        families.c.doses,
        (families.c.rho / float(INPUT_SCALE)).label("rho"),
        literal(grid.pooling).label("pooling"),
        (targets.c.alpha / float(INPUT_SCALE)).label("alpha_target"),
        (targets.c.power / float(INPUT_SCALE)).label("power_target"),
        targets.c.power_type,
        *results.c["n", "m_t", "m_e"],
        *((results.c[x] / float(FIGURE_SCALE)).label(x) for x in ("alpha", "power1", "power2")),
    ).select_from(
        families.join(targets, true()).join(results, results.c.id == families.c.id + targets.c.id)
    )
    view = readable.compile(engine, compile_kwargs={"literal_binds": True})
    with engine.begin() as connection:
        connection.exec_driver_sql(f"CREATE VIEW designs AS {view}")
        connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT_VERSION}")
