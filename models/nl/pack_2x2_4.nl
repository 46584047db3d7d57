g3 1 1 0	# problem pack_2x2_4
 12 14 1 0 4 	# vars, constraints, objectives, ranges, eqns
 14 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 12 12 12 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 56 12 	# nonzeros in Jacobian, obj. gradient
 13 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#on_ellipse[1]
o0	#+
o5	#^
o2	#*
n0.5
v0	#u[1]
n2
o5	#^
o2	#*
n0.5
v4	#v[1]
n2
C1	#on_ellipse[2]
o0	#+
o5	#^
o2	#*
n0.5
v1	#u[2]
n2
o5	#^
o2	#*
n0.5
v5	#v[2]
n2
C2	#on_ellipse[3]
o0	#+
o5	#^
o2	#*
n0.5
v2	#u[3]
n2
o5	#^
o2	#*
n0.5
v6	#v[3]
n2
C3	#on_ellipse[4]
o0	#+
o5	#^
o2	#*
n0.5
v3	#u[4]
n2
o5	#^
o2	#*
n0.5
v7	#v[4]
n2
C4	#inside[1]
o2	#*
o5	#^
o0	#+
v8	#s[1]
n-1
n2
o0	#+
o5	#^
v0	#u[1]
n2
o5	#^
v4	#v[1]
n2
C5	#inside[2]
o2	#*
o5	#^
o0	#+
v9	#s[2]
n-1
n2
o0	#+
o5	#^
v1	#u[2]
n2
o5	#^
v5	#v[2]
n2
C6	#inside[3]
o2	#*
o5	#^
o0	#+
v10	#s[3]
n-1
n2
o0	#+
o5	#^
v2	#u[3]
n2
o5	#^
v6	#v[3]
n2
C7	#inside[4]
o2	#*
o5	#^
o0	#+
v11	#s[4]
n-1
n2
o0	#+
o5	#^
v3	#u[4]
n2
o5	#^
v7	#v[4]
n2
C8	#apart[1,2]
o0	#+
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v9	#s[2]
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v9	#s[2]
v5	#v[2]
n2
C9	#apart[1,3]
o0	#+
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v10	#s[3]
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v10	#s[3]
v6	#v[3]
n2
C10	#apart[1,4]
o0	#+
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
C11	#apart[2,3]
o0	#+
o5	#^
o0	#+
o2	#*
v9	#s[2]
v1	#u[2]
o16	#-
o2	#*
v10	#s[3]
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v5	#v[2]
o16	#-
o2	#*
v10	#s[3]
v6	#v[3]
n2
C12	#apart[2,4]
o0	#+
o5	#^
o0	#+
o2	#*
v9	#s[2]
v1	#u[2]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v5	#v[2]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
C13	#apart[3,4]
o0	#+
o5	#^
o0	#+
o2	#*
v10	#s[3]
v2	#u[3]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v10	#s[3]
v6	#v[3]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
O0 1	#spread
o54	# sumlist
12	# (n)
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v9	#s[2]
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v9	#s[2]
v5	#v[2]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v10	#s[3]
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v10	#s[3]
v6	#v[3]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v0	#u[1]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v8	#s[1]
v4	#v[1]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v1	#u[2]
o16	#-
o2	#*
v10	#s[3]
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v5	#v[2]
o16	#-
o2	#*
v10	#s[3]
v6	#v[3]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v1	#u[2]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v9	#s[2]
v5	#v[2]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
o5	#^
o0	#+
o2	#*
v10	#s[3]
v2	#u[3]
o16	#-
o2	#*
v11	#s[4]
v3	#u[4]
n2
o5	#^
o0	#+
o2	#*
v10	#s[3]
v6	#v[3]
o16	#-
o2	#*
v11	#s[4]
v7	#v[4]
n2
x0	# initial guess
r	#14 ranges (rhs's)
4 1	#on_ellipse[1]
4 1	#on_ellipse[2]
4 1	#on_ellipse[3]
4 1	#on_ellipse[4]
2 1	#inside[1]
2 1	#inside[2]
2 1	#inside[3]
2 1	#inside[4]
2 4	#apart[1,2]
2 4	#apart[1,3]
2 4	#apart[1,4]
2 4	#apart[2,3]
2 4	#apart[2,4]
2 4	#apart[3,4]
b	#12 bounds (on variables)
0 -2 2	#u[1]
0 -2 2	#u[2]
0 -2 2	#u[3]
0 -2 2	#u[4]
0 -2 2	#v[1]
0 -2 2	#v[2]
0 -2 2	#v[3]
0 -2 2	#v[4]
0 0 1	#s[1]
0 0 1	#s[2]
0 0 1	#s[3]
0 0 1	#s[4]
k11	#intermediate Jacobian column lengths
5
10
15
20
25
30
35
40
44
48
52
J0 2	#on_ellipse[1]
0 0
4 0
J1 2	#on_ellipse[2]
1 0
5 0
J2 2	#on_ellipse[3]
2 0
6 0
J3 2	#on_ellipse[4]
3 0
7 0
J4 3	#inside[1]
0 0
4 0
8 0
J5 3	#inside[2]
1 0
5 0
9 0
J6 3	#inside[3]
2 0
6 0
10 0
J7 3	#inside[4]
3 0
7 0
11 0
J8 6	#apart[1,2]
0 0
1 0
4 0
5 0
8 0
9 0
J9 6	#apart[1,3]
0 0
2 0
4 0
6 0
8 0
10 0
J10 6	#apart[1,4]
0 0
3 0
4 0
7 0
8 0
11 0
J11 6	#apart[2,3]
1 0
2 0
5 0
6 0
9 0
10 0
J12 6	#apart[2,4]
1 0
3 0
5 0
7 0
9 0
11 0
J13 6	#apart[3,4]
2 0
3 0
6 0
7 0
10 0
11 0
G0 12	#spread
0 0
1 0
2 0
3 0
4 0
5 0
6 0
7 0
8 0
9 0
10 0
11 0
