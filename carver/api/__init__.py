"""What the commands do, as functions."""

from carver.api import saving
from carver.model import use_for_saving

use_for_saving(saving)
