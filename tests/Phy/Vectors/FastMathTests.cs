using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class FastMathTests
{
    [Fact]
    public void The_exponential_and_logarithm_agree_with_the_library()
    {
        for (float x = -80; x < 80; x += 0.0173f)
        {
            Near.Relative(Math.Exp(x), FastMath.Exp(new Vector<float>(x))[0], 2e-5);
            Near.Equal(x, FastMath.Log(new Vector<float>(MathF.Exp(x)))[0], 3e-5);
        }
    }

    [Fact]
    public void Vector_phasors_agree_with_the_library()
    {
        for (float turns = -3; turns < 3; turns += 0.0037f)
        {
            var phasor = ComplexVector.FromTurns(new Vector<float>(turns));
            Near.Equal(Complex.FromPolarCoordinates(1, Math.Tau * turns), new Complex(phasor.Re[0], phasor.Im[0]), 3e-6);
        }
    }
}
