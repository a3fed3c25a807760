"""Limits of size. Each is checked before memory is allocated; docs/reference.md lists them."""

from roughgpu.core.errors import InputError

TABLE_POINTS = 100_000
UNORDERED_POINTS = 20_000
PATCHES = 1_000
POSITIONS = 100_000
PROFILE_HEIGHTS = 1_000
RESULT_BYTES = 64 * 2**30
SCAN_POINTS = 16_384**2
FIELD_POINTS = 8_192**2
SCAN_FILE_BYTES = 4 * 2**30
TEXT_FILE_BYTES = 2**30
XML_BYTES = 256 * 2**20
STUDY_FILE_BYTES = 16 * 2**20
STUDY_CASES = 10**9
POPULATION_ELEMENTS = 10**9
RANDOM_VALUES = 10**9
POSTERIOR_DRAWS = 10**8


def check_size(what: str, size: float, limit: int, fix: str) -> None:
    if size > limit:
        raise InputError(f"{what}: {size:,.0f} is over the limit of {limit:,}. {fix}")
