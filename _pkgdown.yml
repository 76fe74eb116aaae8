destination: site

template:
  bootstrap: 5

reference:
  - title: Fit and price
    contents:
      - tail_develop
      - tail_fit
      - tail_exposure
      - tail_quantile
      - tail_explain
      - tail_annual
      - tail_quote
      - simulate.tailscore_annual
      - update.tailscore_fit
      - coef.tailscore_fit
      - made_submission
      - made_property
  - title: Rank and check models
    contents: [tail_rank, tail_compare, tail_check, tail_qq, tail_model, as_tail_model]
  - title: Look at thresholds
    contents: [tail_index, tail_range, tail_scores]
  - title: Topics
    contents:
      - tailscore-fit
      - tailscore-conventions
      - tailscore-results
      - tailscore-plots
      - tailscore-databases
  - title: The paper's theory and studies
    desc: For rerunning the paper. A pricing job needs none of these.
    contents:
      - tailscore-paper
      - pareto_score
      - expected_score
      - tail_sample
      - tail_study_rank
      - tail_study_index

articles:
  - title: Guides
    navbar: ~
    contents: [tailscore, pricing, property, loadings, regressions, usautobi, simulations]
