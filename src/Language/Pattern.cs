#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>A DE-9IM pattern: nine characters from <c>TF012*</c>, in upper case.</summary>
internal static class Pattern
{
    public static bool Matches(string pattern, Matrix matrix)
    {
        for (int cell = 0; cell < 9; cell++)
        {
            int found = (matrix.Cells >> (2 * cell)) & 3;
            char wanted = pattern[cell];
            if (wanted != '*' && (wanted == 'T' ? found == 0 : wanted != "F012"[found]))
                return false;
        }

        return true;
    }

    public static string Transposed(string pattern) =>
        string.Concat(Enumerable.Range(0, 9).Select(cell => pattern[cell % 3 * 3 + cell / 3]));

    public static bool Demands(string pattern, Part source, Part target) => pattern[3 * (int)source + (int)target] is not ('*' or 'F');

    public static bool Forbids(string pattern, Part source, Part target) => pattern[3 * (int)source + (int)target] == 'F';
}
