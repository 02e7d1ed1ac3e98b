"""The keys of a step's actions, apart from their readers, which take time to import."""

# `script` reads what they hold. They are known here so that every command refuses a misspelt one.
ACTION_KEYS = (
    *("cells", "power", "select", "prefer", "user", "receive", "silence", "wait", "authenticate"),
    *("security_mode", "accept", "reject", "register", "send", "page", "unwritten", "release"),
    *("pin", "insert", "inject"),
)
