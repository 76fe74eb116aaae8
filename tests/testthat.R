library(testthat)
library(tailscore)

test_check("tailscore")
