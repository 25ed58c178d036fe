"""Live feeds: from sockets, pipes and growing files to the entries of a journal."""
