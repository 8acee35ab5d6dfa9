"""From a file or a name to an instance, a solution or a team: plug-ins, team files and users' agents."""
