dexel_tests(agent PROGRAM DEPENDS dexel_agent)
