# Runs nuts_baseline.stan under Stan's NUTS: Rscript nuts_stan.R MODEL CACHE INPUT.json OUTPUT.json
# The compiled model is kept in CACHE. Only the time after warm-up is reported.
suppressMessages(library(rstan))
arguments <- commandArgs(TRUE)

if (!file.exists(arguments[2])) {
  rstan_options(boost_lib = "/usr/include") # Debian's BH package leaves the headers there
  saveRDS(stan_model(arguments[1]), arguments[2])
}
input <- jsonlite::fromJSON(arguments[3])
fit <- sampling(readRDS(arguments[2]),
  data = input$data, init = function() input$start, pars = "B", seed = 1, cores = 1, refresh = 0,
  chains = input$chains, warmup = input$warmup, iter = input$warmup + input$draws
)
draws <- extract(fit, "B", permuted = FALSE) # draw x chain x entry, column by column
jsonlite::write_json(list(B = draws, seconds = sum(get_elapsed_time(fit)[, "sample"])),
  arguments[4],
  digits = 12, auto_unbox = TRUE
)
