destination: site

template:
  bootstrap: 5

reference:
  - title: Rank and compare
    contents: [tail_rank, tail_check, tail_scores, tail_compare, tail_range, tail_qq]
  - title: Candidates
    contents: [tail_model, as_tail_model]
  - title: Estimate and price
    contents: [tail_fit, tail_index, tail_quantile]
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
