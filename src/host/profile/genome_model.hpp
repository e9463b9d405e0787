// Step 4 of a profile: from the fitted peaks to the genome's figures, or to the reason why there are none.
#pragma once

#include "host/profile/observed_spectrum.hpp"
#include "spriss/profile.hpp"

namespace spriss {

// It takes k and the ploidy from the profile. It sets the valley, and the model or why there is none, and
// adds the warnings.
void model_genome(const ObservedSpectrum& spectrum, Profile& profile, const Workspace& workspace);

}  // namespace spriss
