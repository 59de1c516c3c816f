import checkout

checkout.import_as_splinewalk()
