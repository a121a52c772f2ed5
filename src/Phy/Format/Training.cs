using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// The training slots of coherent schemes. All M antennas send the known points at once; on a band's v-th training visit
/// antenna m turns them by m·v/M turns, so that each M visits tell the antennas apart.
/// </summary>
internal static class Training
{
    public static void Write(FrameLayout layout, RowGrid tones)
    {
        Span<int> visits = [0, 0, 0];
        for (int slot = FrameLayout.HeaderEnd; slot < layout.PayloadStart; slot++)
        {
            int visit = visits[layout.Waveform.Band(slot)]++;
            for (int antenna = 0; antenna < tones.Columns; antenna++)
            {
                ComplexRow known = KnownSymbols.Row(slot);
                ComplexRow output = tones[slot, antenna];
                var cover = new ComplexVector(Cover(antenna, visit, tones.Columns));
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    output[i] = known[i] * cover;
            }
        }
    }

    /// <summary>
    /// The textbook least-squares channel estimate on each data tone: ĥₘ = Σᵥ y[v]·xₘ*[v] / R over a band's visits v, where xₘ is
    /// what antenna m sent and R is the number of rounds of M visits.
    /// </summary>
    /// <param name="layout">The frame's layout.</param>
    /// <param name="tones">The received tones, by slot and receive antenna.</param>
    /// <param name="response">Receives ĥ, in row band·M + m and a column for each receive antenna.</param>
    /// <returns>The noise variance of ĥ over that of a tone: 1/R.</returns>
    public static double Estimate(FrameLayout layout, RowGrid tones, RowGrid response)
    {
        int antennas = layout.Shape.Antennas;
        int rounds = layout.Waveform.VisitsPerPeriod(layout.Waveform.Band(0));
        response.Reshape(Numerology.Bands * antennas, tones.Columns);
        response.Clear();
        Span<int> visits = [0, 0, 0];
        for (int slot = FrameLayout.HeaderEnd; slot < layout.PayloadStart; slot++)
        {
            int band = layout.Waveform.Band(slot);
            int visit = visits[band]++;
            for (int transmit = 0; transmit < antennas; transmit++)
            {
                var cover = new ComplexVector(Cover(transmit, visit, antennas) / rounds);
                for (int receive = 0; receive < tones.Columns; receive++)
                {
                    ComplexRow known = KnownSymbols.Row(slot);
                    ComplexRow y = tones[slot, receive];
                    ComplexRow sum = response[band * antennas + transmit, receive];
                    for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                        sum[i] += y[i].TimesConjugate(known[i] * cover);
                }
            }
        }

        return 1.0 / rounds;
    }

    private static Complex Cover(int antenna, int visit, int antennas) =>
        Phasor.FromTurns((double)antenna * visit / antennas) / Math.Sqrt(antennas);
}
