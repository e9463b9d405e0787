#!/usr/bin/env bash
# Makes the files of this folder, after scripts/test has built the simulator. They are reads of random sequence,
# named for the sake of example. gut_1 and gut_2 are named as mates.
set -euo pipefail
cd "$(dirname "$0")"

simulate() {
    ../build/spriss-simulate --reads 4000 --pieces 8 --piece-length 250 "${@:3}" |
        awk -v mate="$2" 'NR % 4 == 1 { $0 = "@r" (NR + 3) / 4 mate } 1' | gzip -9n >"$1.fq.gz"
}
simulate gut_1 /1 --seed 1
simulate gut_2 /2 --seed 2
simulate soil '' --seed 3 --drift 2 --reads 5000
simulate lake '' --seed 5 --drift 2 --reads 5000
simulate long '' --seed 6 --reads 600 --length 400 --pieces 1 --piece-length 450
gzip -dc gut_1.fq.gz | sed -n '1s/.*/>gene/p; 2p' >genes.fa

# A diploid genome of 20,000 bases at 30 times, and an assembly of it with a few errors planted.
simulate genome '' --diploid 20000 --length 150
../build/spriss assemble genome.fq.gz --exact --min-count 5 --quiet |
    awk 'NR % 2 { name = $1; next } length > 500 { gsub(/ACGTAC/, "ACGAAC"); print name; print }' >assembly.fa

# A study of eight mice. Of 20 pieces of sequence, the fourth is six times as abundant on the second diet.
mkdir -p study
echo sample,fastq_1,diet,batch >study.csv
diets=(chow fat)
batches=(may may june june)
for i in {0..7}; do
    simulate "study/mouse_$((i + 1))" '' --seed "1$i" --reads $((500 + 40 * i)) --pieces 20 --piece-length 150 \
        --abundances <(for piece in {1..20}; do echo $(((piece == 4 && i % 2 == 1 ? 6 : 1) * (10 + (piece * (i + 2)) % 7))); done)
    echo "mouse_$((i + 1)),study/mouse_$((i + 1)).fq.gz,${diets[i % 2]},${batches[i % 4]}" >>study.csv
done
