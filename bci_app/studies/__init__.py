"""The P300 paper's protocol over many people, from calibration to the ANOVA."""
