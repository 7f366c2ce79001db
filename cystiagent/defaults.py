"""The defaults that several functions and commands share."""

SEED = 1
BURN_IN = 500  # weeks
RUNS, WEEKS = 500, 300  # of each scenario
FIT_WEEKS = 500  # of a calibration's runs, after the burn-in
DISTRICT_FIT_RUNS = 8_000  # for each surveyed village
PLAN_RUNS, PLAN_FINAL_RUNS = 400, 1_500  # of every strategy, and of each finalist
DISTRICT_PLAN_RUNS, DISTRICT_PLAN_FINAL_RUNS = 60, 400  # the same, in each village of a district
PROBABILITY = 0.8  # of reaching a target
DISCOUNT_RATE = 0.03  # a year, for money and DALYs
