"""The pillar dialect: order entry as NYSE American's Pillar gateway had it in 2017-2019."""
