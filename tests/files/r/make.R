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

# R's own types. A missing integer64 has the bits of -0.
types <- data.frame(length = c(10.5, 20, 31), weight = c(1, NA, 3))
types$tag <- structure(
  readBin(writeBin(c(1L, 228640L, 0L, NA, 2L, 228640L), raw(), endian = "little"),
          "double", 3, endian = "little"),
  class = "integer64")
for (unit in c("secs", "mins", "hours", "days", "weeks")) {
  types[[unit]] <- as.difftime(c(14, NA, 3.5), units = "days")
  units(types[[unit]]) <- unit
}
types$sex <- addNA(factor(c("F", NA, "M")))
types$code <- as.character(c(7L, NA, 100L))
types$sorted <- sort(c(3.5, 1.5, 2.5))
saveRDS(types, "types.rds")

# The same clock times in each zone.
zones <- data.frame(number = 1:2)
for (zone in c("GMT+3", "UTC-5:30", "Etc/GMT+3", "EST5EDT", "<-03>3", "AEST",
               "CET-1CEST,M3.5.0,M10.5.0/3", "America/St_Johns")) {
  zones[[zone]] <- as.POSIXct(c("2021-01-01 00:30", "2021-07-01 23:45"), tz = zone)
}
saveRDS(zones, "zones.rds")

# Columns that have no numbers or dates to give.
setClass("Period", contains = "numeric", representation(day = "numeric"))
unusable <- data.frame(age = 1:3, length = c(10.5, 20, 31))
unusable$bytes <- as.raw(1:3)
unusable$list <- list(1, "a", mean)
unusable$frame <- data.frame(a = 1:3, b = 4:6, c = 7:9)
unusable$period <- new("Period", c(0, 0, 0), day = c(10, 20, 30))
unusable$zone <- .POSIXct(1:3, "Atlantis/Harbour")
unusable$span <- structure(1:3, class = "difftime", units = "moons")
saveRDS(unusable, "unusable.rds")

# A workspace with all manner of objects, in each of R's formats.
crowd <- new.env()
with(crowd, {
  bytes <- structure(as.raw(0:255), note = "with an attribute")
  places <- list(.BaseNamespaceEnv, as.environment("package:stats"), asNamespace("stats"))
  compiled <- compiler::cmpfun(eval(bquote(function() .(stats::sd)(1:3)), globalenv()))
  many <- 1:1e9
})
crowd$model <- glm(length ~ number, Gamma, fish)
crowd$fish <- fish
for (i in 1:1200) crowd[[paste0("x", i)]] <- 0
everything <- c(setdiff(ls(crowd), "fish"), "fish")
suppressWarnings({
  save(list = everything, envir = crowd, file = "crowd.RData", compress = "xz")
  save(list = everything, envir = crowd, file = "crowd_ascii.RData", ascii = TRUE, compress = "xz")
})
