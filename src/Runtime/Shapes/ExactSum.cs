namespace TopologyDsl.Shapes;

/// <summary>
/// A sum of products of three doubles with no rounding at all: a fixed-point number on the stack, wide enough for any
/// finite inputs. It is about 50 times slower than the filters in front of it, and seldom reached.
/// </summary>
internal ref struct ExactSum(Span<long> digits)
{
    /// <summary>32-bit digits for three exponents of up to 2,046, three 53-bit significands and the carries.</summary>
    public const int DigitCount = 204;

    private readonly Span<long> _digits = digits;
    private int _lowest = DigitCount,
        _highest = -1;

    public void Add(double a, double b, double c = 1)
    {
        if (a == 0 || b == 0 || c == 0)
            return;

        long sign = a < 0 ^ b < 0 ^ c < 0 ? -1 : 1;
        UInt128 pair = (UInt128)Significand(a, out int exponentA) * Significand(b, out int exponentB);
        ulong third = Significand(c, out int exponentC);
        int exponent = exponentA + exponentB + exponentC,
            first = exponent / 32;
        for (int i = 0; i < 4; i++, pair >>= 32)
        {
            UInt128 partial = ((UInt128)(uint)pair * third) << (exponent % 32);
            for (int j = 0; j < 4; j++, partial >>= 32)
                _digits[first + i + j] += sign * (uint)partial;
        }

        (_lowest, _highest) = (Math.Min(_lowest, first), Math.Max(_highest, first + 6));
    }

    public readonly int Sign()
    {
        long carry = 0;
        bool anyDigit = false;
        for (int i = _lowest; i <= _highest; i++)
        {
            carry += _digits[i];
            anyDigit |= (uint)carry != 0;
            carry >>= 32;
        }

        return carry != 0 ? Math.Sign(carry)
            : anyDigit ? 1
            : 0;
    }

    private static ulong Significand(double value, out int exponent)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(value),
            fraction = bits & ((1UL << 52) - 1);
        int stored = (int)(bits >> 52) & 0x7FF;
        exponent = Math.Max(stored, 1);
        return stored == 0 ? fraction : fraction | (1UL << 52);
    }
}
