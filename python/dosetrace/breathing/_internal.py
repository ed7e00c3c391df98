"""What the other subpackages may use of `dosetrace.breathing` besides its public names."""

from dosetrace.breathing._sonar import Sonar
