"""Reports as documents: what they hold, and how they are written as HTML and PDF."""
