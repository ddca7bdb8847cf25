"""What a student's notebook must know but should not show, such as the answers to its exercises.

It keeps an answer from a passing eye, and not from someone who means to read it.
"""

import json
import zlib
from base64 import b64decode, b64encode
from typing import Any


def seal(content: Any) -> str:
    """Anything that JSON can hold, as a line of illegible text.

    >>> unseal(seal({"area": 9.0}))
    {'area': 9.0}
    """
    return b64encode(zlib.compress(json.dumps(content).encode())).decode()


def unseal(sealed: str) -> Any:
    """What `seal` was given."""
    return json.loads(zlib.decompress(b64decode(sealed)))
