"""Foreign names, which one person writes in several ways. A match here suggests, and never makes two people one."""
