source_test_helpers("../testthat", environment())
