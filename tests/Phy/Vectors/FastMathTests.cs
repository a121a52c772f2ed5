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
}
