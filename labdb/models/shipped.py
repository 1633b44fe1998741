"""The catalogue's table. A new model is a line here, and a file that sets `MODEL` and perhaps `SETS`."""

SHIPPED = {
    "lpa": "labdb.models.lpa",
    "freemani": "labdb.models.freemani",
    "logistic": "labdb.models.logistic",
    "hyperbolic": "labdb.models.hyperbolic",
    "ricker": "labdb.models.ricker",
    "theta-logistic": "labdb.models.theta_logistic",
    "hassell": "labdb.models.hassell",
    "blowfly": "labdb.models.blowfly",
    "stochastic-ricker": "labdb.models.stochastic_ricker",
    "two-age-class": "labdb.models.two_age_class",
    "rodriguez": "labdb.models.rodriguez",
    "prout-mcchesney": "labdb.models.prout_mcchesney",
    "life-cycle": "labdb.models.life_cycle",
    "egg-larva": "labdb.models.egg_larva",
    "serial-transfer": "labdb.models.serial_transfer",
    "five-stage": "labdb.models.five_stage",
}
