# Writes the files in this folder. The four fish are made up.
fish <- data.frame(
  site = factor(c("Lake", "Rivi\u00e8re", NA, "Lake"), levels = c("Rivi\u00e8re", "Lake")),
  tag = c("A1", NA, "A3", "A4"),
  number = 1:4,
  rings = c(0L, NA, 2L, 3L),
  length = c(10.5, 20.25, NA, 31),
  mature = c(FALSE, NA, TRUE, TRUE),
  date = as.Date(c("2021-01-01", "1969-07-20", NA, "2022-03-04")),
  time = as.POSIXct(c("2021-01-01 00:30", NA, "2021-07-01 12:00", "2022-03-04 23:00"),
                    tz = "Pacific/Auckland")
)
saveRDS(fish, "fish.rds")
saveRDS(structure(fish, class = c("tbl_df", "tbl", "data.frame")), "tibble.rds", compress = "xz")
save(fish, file = "version_2.rda", version = 2, compress = "bzip2")
save(fish, file = "ascii.rda", ascii = TRUE)
model <- lm(length ~ number, fish)
helper <- function() stop("never run")
save(model, helper, fish, file = "workspace.RData")
survey <- list(year = 2021, hauls = data.frame(haul = 1:2, depth = c(30, 45)))
save(fish, survey, file = "several.RData")
saveRDS(1:3, "vector.rds")
saveRDS(data.frame(row = 1:1e9), "billion_rows.rds")
odd <- data.frame(number = 1:3)
odd$date <- strptime(c("2021-03-27", NA, "2022-01-02"), "%Y-%m-%d", tz = "UTC")
odd$z <- scale(odd$number)
odd$wide <- matrix(1:6, 3)
saveRDS(odd, "odd_columns.rds")
