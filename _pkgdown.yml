destination: site

template:
  bootstrap: 5

reference:
  - title: What is the tail?
    contents: [tail_fit, tail_quantile, tail_annual, tail_index, tail_range]
  - title: Which model is best?
    contents: [tail_rank, tail_scores, tail_compare, tail_model, as_tail_model]
  - title: Is it good enough?
    contents: [tail_check, tail_qq]
  - title: Scores and simulation
    contents: [pareto_score, expected_score, tail_sample, tail_study_rank, tail_study_index]
  - title: Topics
    contents:
      - tailscore-conventions
      - tailscore-fit
      - tailscore-results
      - tailscore-plots
      - tailscore-databases
      - tailscore-paper

articles:
  - title: Guides
    navbar: ~
    contents: [tailscore, pricing, regressions, usautobi, simulations]
