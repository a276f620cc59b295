# Its reader checks the codes. The deaths by cause that it makes of them answer to their own suite.
include: [yearly]
