"""The paper's numerical study, redrawn."""
